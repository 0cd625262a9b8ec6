import pytest
from pydantic import ValidationError

from rankmix.worker.settings import Settings


def test_settings_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("RANKMIX_ALLOWED_HOSTS", "a.example, b.example,")
    monkeypatch.setenv("RANKMIX_LOG_LEVEL", "DEBUG")
    monkeypatch.setenv("RANKMIX_MAX_ROWS", "7")
    monkeypatch.setenv("RANKMIX_BROKER_URL", "")
    settings = Settings()
    assert settings.allowed_hosts == ("a.example", "b.example")
    assert (settings.log_level, settings.max_rows, settings.embedded) == ("debug", 7, True)


@pytest.mark.parametrize(
    "values",
    [
        {"database_url": "mysql://user:hunter2@localhost/name"},
        {"database_url": "postgresql://user:hunter2@localhost:port/name"},
        {"database_url": "sqlite:///:memory:"},
        {"broker_url": "amqp://user:hunter2@localhost"},
        {"broker_url": "redis://:hunter2@localhost:port"},
        {"callback_secret": "hunter2"},
        {"callback_hosts": "localhost", "database_url": "postgresql://u:hunter2@localhost/name"},
        {"lease_seconds": 0},
        {"max_run_seconds": "nan"},
        {"job_retention_days": 0},
        {"extra_kinds": "module.without.name"},
    ],
)
def test_a_bad_setting_is_refused_without_printing_a_password(values):
    with pytest.raises(ValidationError) as refusal:
        Settings(**values)
    assert "hunter2" not in str(refusal.value)


def test_passwords_stay_out_of_the_repr():
    settings = Settings(
        database_url="postgresql://u:hunter2@localhost/name",
        broker_url="redis://:hunter2@localhost",
    )
    assert "hunter2" not in repr(settings)
