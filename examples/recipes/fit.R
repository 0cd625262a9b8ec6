# Fit a data frame and print the estimates:  Rscript fit.R FILE.csv
library(httr2)

api <- function(...) {
  key <- Sys.getenv("RANKMIX_KEY")
  req <- request(Sys.getenv("RANKMIX_URL", "http://127.0.0.1:8000")) |>
    req_url_path_append("v1", ...) |>
    req_retry(max_tries = 5) |>
    req_error(body = function(resp) jsonlite::fromJSON(resp_body_string(resp))$detail)
  if (nzchar(key)) req_auth_bearer_token(req, key) else req
}

scans <- read.csv(commandArgs(trailingOnly = TRUE)[1], colClasses = c(id = "character"))
fit <- list(
  data = data.frame(id = scans$id, value = scans$bmd, rank = scans$rank),
  components = 2,
  thresholds = 0.558,
  mcmc = list(seed = 7)
)

# With an idempotency key, a retry cannot make a second job. It must not follow set.seed().
once <- paste(Sys.info()[["nodename"]], basename(tempfile()), Sys.time())
job <- api("fits") |>
  req_url_query(wait = 60) |>
  req_headers(`Idempotency-Key` = once) |>
  req_body_json(fit, digits = NA, na = "null") |>
  req_perform() |>
  resp_body_json()
while (job$status %in% c("queued", "running")) {
  job <- api("jobs", job$id) |> req_url_query(wait = 60) |> req_perform() |> resp_body_json()
}
if (job$status != "succeeded") stop("The job ", job$status, ". ", job$error$message)

for (notice in job$result$warnings) warning(notice$message)
csv <- api("jobs", job$id, "result") |> req_url_query(format = "csv") |> req_perform()
estimates <- read.csv(text = resp_body_string(csv))
print(estimates[c("quantity", "component", "mean", "lower", "upper")], digits = 4)
