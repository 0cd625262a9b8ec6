# Trusts your own certificate authority. Add these lines to .env and run `make up`:
#   COMPOSE_FILE=docker-compose.yml:docker-compose.ca.yml
#   CA_FILE=/etc/ssl/hospital.pem

x-rankmix: &rankmix
  environment:
    PGSSLROOTCERT: &mounted /etc/rankmix/ca.pem
    # For Redis and the sign-on provider, beside the image's public authorities.
    SSL_CERT_FILE: *mounted
    # For callbacks, in their place.
    RANKMIX_CALLBACK_CA_FILE: *mounted
  volumes:
    - type: bind
      source: ${CA_FILE:?set it in .env}
      target: *mounted
      read_only: true
      bind: { create_host_path: false }

services:
  api: *rankmix
  worker: *rankmix
