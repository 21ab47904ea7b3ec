"""The tag behind a typed field in DRF's HTML forms."""

from typing import Any

from django import template

register = template.Library()


@register.simple_tag
def eon_field(field: Any, style: dict[str, Any]) -> Any:
    """Render the stock field that the style puts in the place of a typed one."""
    return style["renderer"].render_field(style["eon_control"](field), style)
