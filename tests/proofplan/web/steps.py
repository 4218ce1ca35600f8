"""What a user does in the application, and what they see."""

from playwright.sync_api import expect

WAIT_MILLISECONDS = 120_000  # never reached by a step that works, however busy the machine
MARKUP = "<img src=x onerror=alert(1)>"
expect.set_options(timeout=WAIT_MILLISECONDS)


def visit(page, address):
    page.goto(address)
    page.wait_for_function("window.did_handshake")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def turn_to(page, tab):
    """The page that it replaces may have a field of the same name, so wait for that to go."""
    shown = page.get_by_role("tab", name=tab)
    if shown.get_attribute("aria-selected") != "true":
        body = shown.locator("xpath=ancestor::*[@role='tablist']/following-sibling::*[1]/*[1]")
        earlier = body.element_handle()
        shown.click()
        page.wait_for_function("element => !element.isConnected", arg=earlier)


def go(page, screen, tab=None):
    link = page.get_by_role("navigation").get_by_role("button", name=screen)
    link.click()
    expect(link).to_have_attribute("aria-current", "page")
    if tab:
        turn_to(page, tab)


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label)
    box.fill(option) if box.is_editable() else box.locator("xpath=ancestor::label").click()
    page.get_by_role("option", name=option).click()
    expect(page.get_by_role("listbox")).to_be_hidden()


def sees(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def sees_no(page, text):
    expect(page.get_by_text(text)).to_have_count(0)


def solved(page, text):
    """A solve's end draws the screen again, which would swallow the next step."""
    sees(page, text)
    expect(page.get_by_role("button", name="Stop", exact=True)).to_be_hidden()


def save(page):
    sees(page, "Not saved yet")
    press(page, "Save")
    expect(page.get_by_text("Not saved yet")).to_be_hidden()
    expect(page.locator(".activity")).to_be_empty()


def upload(page, name, content):
    data = content if isinstance(content, bytes) else content.encode()
    with page.expect_file_chooser() as chooser:
        press(page, "Choose files")
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": data})


def download(page, link):
    with page.expect_download() as started:
        page.get_by_role("link", name=link).click()
    return started.value


def document_shows(page, link, text):
    with page.expect_popup() as opened:
        page.get_by_role("link", name=link).click()
    sees(opened.value, text)
    opened.value.close()  # a tab behind another is slowed down


def open_asset(page, tag):
    page.get_by_label("Search tags").fill(tag.lower())
    expect(page.get_by_role("heading", name=tag, exact=True)).to_be_visible()


def tab_to(page, target):
    expect(target).to_be_visible()
    for _ in range(80):
        page.keyboard.press("Tab")
        if target.evaluate("element => element.contains(document.activeElement)"):
            return
    raise AssertionError("Tab never reaches it")
