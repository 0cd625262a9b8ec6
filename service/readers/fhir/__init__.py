"""FHIR R4 Observations, in a Bundle or as NDJSON."""

from rankmix.service.readers.fhir.elements import is_fhir
from rankmix.service.readers.fhir.observations import read_fhir

__all__ = ["is_fhir", "read_fhir"]
