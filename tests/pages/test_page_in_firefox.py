"""The main paths again, in a stock Firefox driven by WebDriver BiDi. FIREFOX names the program."""

import os

import pytest

from tests.pages import test_page_choices, test_page_samples, test_page_values
from tests.support.servers import find_program

NO_BACKGROUND_NETWORK = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "dom.push.connection.enabled": False,
    "browser.region.update.enabled": False,
    "browser.region.network.url": "",
    "app.normandy.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
}


@pytest.fixture(scope="module")
def browser(driver):
    firefox = driver.firefox.launch(
        channel="moz-firefox",
        executable_path=find_program(os.environ.get("FIREFOX", "firefox-esr")),
        firefox_user_prefs=NO_BACKGROUND_NETWORK,
        env=os.environ | {"MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"},  # or the last of them is ignored
    )
    yield firefox
    firefox.close()


test_refit = test_page_choices.test_changing_the_options_refits_that_jobs_own_rows
test_roster = test_page_values.test_covariates_on_a_roster_give_each_persons_risk
test_plan = test_page_choices.test_from_a_pilot_to_a_recommendation_to_its_draw
test_draw = test_page_samples.test_draw_replace_fill_in_and_fit
