# The codes that programs test for. Add to these lists at each release.
errors: [unauthorized, read_only_key, not_found, method_not_allowed,
  body_timeout, not_ready, job_failed, job_cancelled, not_a_fit, data_expired, too_large,
  invalid_request, idempotency_key_reused, callback_not_allowed, queue_full, internal_error,
  database_unavailable, unavailable]
failures: [not_converged, time_limit, memory_limit, crashed, worker_lost, unknown_kind,
  internal_error]
warnings of a fit: [not_converged, empty_component, overlapping_components, close_choice, poor_fit,
  ranking_misfit, strong_prior, prior_conflict, ranks_reversed, outlier, repeated_ids,
  remote_threshold, missing_values, no_ranks, empty_rank, many_ties, ranker_ties]
warnings of a study: [not_converged, failed_replicates, low_coverage, unmatched_components,
  ranks_reversed, missing_values, few_replicates]
