"""How a link's secret reaches the server without being part of any request's address.

Logs hold addresses. A link is therefore `?ROLE=TAG#SECRET`, and browsers send nothing after `#`.
A first small page copies the secret to a cookie named by the tag, and asks again.
"""

from bokeh.document import Document

from bftcore.rooms import keys


def secret_of(document: Document, role: str) -> str | None:
    """The secret of the link that opened this page, or None if `entry.html` must fetch it first."""
    request = document.session_context.request
    # Some mail programs escape the `#`, which puts the secret back into the query.
    given = request.arguments[role][0].decode(errors="replace").rpartition("#")[2]
    if not keys.is_tag(given):
        # An older link holds the secret itself. The page changes its address before it loads more.
        document.template_variables["own_link"] = keys.private_link("", role, given)
        return given
    secret = request.cookies.get(f"bft-{given}", "")
    return secret if keys.tag_of(secret) == given else None
