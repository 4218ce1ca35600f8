"""Draws a place to drop files."""

from collections.abc import Awaitable, Callable

from nicegui import events, ui

from portfolios.number_formats import megabytes_text
from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab
from proofplan.web.state import uploads

_HEADER = """
<div class="drop-inside">
  <q-spinner v-if="props.isUploading" size="34px" />
  <q-icon v-else name="upload_file" size="34px" />
  <div v-if="props.isUploading" role="status">Uploading: {{ props.uploadProgressLabel }}</div>
  <div v-else>%s</div>
  <q-btn unelevated no-caps color="primary" label="Choose files" @click="props.pickFiles">
  </q-btn>
  <span hidden><q-uploader-add-trigger /></span>
</div>
"""


def drop_zone(
    tab: Tab, invitation: str, take: Callable[[list[uploads.Upload]], Awaitable[None]]
) -> ui.upload:
    """Draw a place to drop files. `invitation` is markup, so it must never be a user's text."""

    async def received(event: events.MultiUploadEventArguments) -> None:
        files = [(file.name, await file.read()) for file in event.files]
        zone.reset()
        await take(files)

    limit = uploads.LARGEST_UPLOAD_BYTES
    too_large = (
        f"The files must be under {megabytes_text(limit)} in all. Add the others afterwards."
    )
    zone = ui.upload(
        multiple=True,
        auto_upload=True,
        max_total_size=limit,
        on_multi_upload=received,
        on_rejected=lambda: tab.tell("bad", too_large),
    )
    zone.on("failed", lambda: tab.tell("bad", "The upload failed. Try again."), [])
    zone.add_slot("header", _HEADER % invitation)
    return w.named(zone, "Files to upload").props("flat").classes("drop")


def ask_for_file(
    tab: Tab,
    use: Callable[[list[uploads.Upload]], None],
    *,
    title: str,
    advice: str,
    invitation: str,
    doing: str,
) -> None:
    """Open a dialog for a file. It stays open, with the reason, if `use` refuses the file."""

    async def take(dropped: list[uploads.Upload]) -> None:
        await tab.change(doing, lambda: use(dropped), errors)

    with tab.dialog():
        w.heading(title)
        w.text(advice)
        drop_zone(tab, invitation, take)
        errors = w.box()
