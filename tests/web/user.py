"""What a person does in the workbench. Each step waits for what it needs, never for a time."""

from playwright.sync_api import expect


class User:
    def __init__(self, page):
        self.page = page

    def connected(self):
        self.page.wait_for_function("window.did_handshake")
        return self

    def reload(self):
        self.page.reload()
        self.connected()

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def go(self, screen):
        tab = self.page.locator("nav").get_by_role("button", name=screen, exact=True)
        tab.click()
        expect(tab).to_have_attribute("aria-current", "page")

    def open_example(self, title):
        self.page.locator(".example").filter(has=self.page.get_by_text(title, exact=True)).click()
        expect(self.page.locator(".work-title")).to_have_text(title)
        self.connected()

    def upload(self, path, text):
        path.write_text(text, encoding="utf-8")
        with self.page.expect_file_chooser() as asked:
            self.click("Choose a file")
        asked.value.set_files(path)

    def field(self, label, row=None):
        return self.page.get_by_label(f"{label}, row {row}" if row else label, exact=True)

    def type(self, label, text, row=None):
        self.field(label, row).fill(str(text))
        self.field(label, row).press("Tab")

    def type_row(self, row, cells):
        for label, text in cells.items():
            self.type(label, text, row)

    def select(self, name):
        part = self.page.locator(f'.canvas [role=button][data-name="{name}"]').first
        part.press("Enter") if part.get_attribute("data-kind") == "system" else part.click()
        self.has_selected(name)

    def has_selected(self, name):
        expect(self.page.locator(".inspector-head [role=heading]")).to_have_text(name)

    def add(self, action, what=None, selects=None):
        if what:
            self.page.locator(".actions .q-select").click()
            self.page.get_by_role("option", name=what).click()
            expect(self.page.locator(".actions .q-select")).to_contain_text(what)
        self.click(action)
        if selects:
            self.has_selected(selects)

    def reads(self, label, value):
        """A headline figure that is not waiting to be replaced."""
        figure = self.page.locator(".figure:not([aria-busy] *, .waiting *)").filter(
            has=self.page.get_by_text(label, exact=True)
        )
        expect(figure.locator(".figure-value")).to_contain_text(value)

    def sees(self, text, within="body"):
        expect(self.page.locator(within).get_by_text(text).first).to_be_visible()

    def download(self, name):
        self.click("Download")
        with self.page.expect_download() as started:
            self.page.get_by_text(name, exact=True).click()
        return started.value.path()
