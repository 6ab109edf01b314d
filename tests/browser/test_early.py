import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_the_warranty_follows_the_controls_and_a_bad_range_is_refused(window):
    window.open("early_field_data")
    expect(window.answer).to_contain_text("85% of the new product to last 300 days")
    window.fill("Life from", 700)
    expect(window.page.get_by_text("700 to 600 is upside down")).to_be_visible()
    expect(window.page.get_by_label("Life from")).to_have_value("190")
    window.choose("Prior", "Inverse gamma")
    expect(window.answer).to_contain_text("last 332 days")
    window.page.get_by_text("The shape is uncertain too").click()
    expect(window.page.locator(".rw-figure").last).to_contain_text("Shape")
    window.tab("Four priors")
    expect(window.page.get_by_text("The four priors give warranties from")).to_be_visible()
