"""The fields of a document that are for whoever keeps the job, and that no run reads."""

import json
from typing import Any

from marshmallow import ValidationError, fields

from engine.spec.fields import ABSENT, REQUIRED, Parameter, Strict, raw, text

LABELS = ("name", "tags", "metadata")
LONGEST_LABEL = 255
MOST_TAGS = 64
MOST_METADATA_ENTRIES = 256
MOST_METADATA_BYTES = 16 * 1024
LONGEST_URL = 2048


def _check_label(value: Any) -> None:
    if not (isinstance(value, str) and 0 < len(value) <= LONGEST_LABEL):
        raise ValidationError(f"Must be text of 1 to {LONGEST_LABEL} characters.")
    if any(character < " " or character == "\x7f" for character in value):
        raise ValidationError("Must be one line, without control characters.")


def _check_tags(value: Any) -> None:
    if not isinstance(value, list | tuple) or len(value) > MOST_TAGS:
        raise ValidationError(f"Must be a list of at most {MOST_TAGS} strings.")
    for index, tag in enumerate(value):
        try:
            _check_label(tag)
        except ValidationError as error:
            raise ValidationError(f"Item {index}: {error}") from None


def _check_metadata(value: Any) -> None:
    if not isinstance(value, dict) or len(value) > MOST_METADATA_ENTRIES:
        raise ValidationError(f"Must be a JSON object of at most {MOST_METADATA_ENTRIES} entries.")
    encoder = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=str)
    size = 0
    for piece in encoder.iterencode(value):  # Piece by piece, to refuse a huge one at once.
        if (size := size + len(piece.encode(errors="replace"))) > MOST_METADATA_BYTES:
            raise ValidationError(f"May take at most {MOST_METADATA_BYTES:,} bytes as JSON.")


def with_rule(parameter: Parameter, rule: Any) -> Parameter:
    parameter.validators.append(rule)
    return parameter


def _check_url(value: str) -> None:
    if len(value) > LONGEST_URL:
        raise ValidationError(f"May have at most {LONGEST_URL:,} characters.")


class WebhookSchema(Strict):
    url = with_rule(text(REQUIRED, "Under a prefix that the operator has allowed."), _check_url)
    # Raw, since the message for a value of the wrong type would repeat it.
    secret = with_rule(
        raw(REQUIRED, "`whsec_` and a key in base64, or any text.", type="string"), _check_label
    )


def webhook_field() -> Parameter:
    about = {"description": "Where the service posts once this has ended."}
    return fields.Nested(WebhookSchema, allow_none=True, metadata=about)


class LabelsSchema(Strict):
    name = with_rule(text(ABSENT, "A title."), _check_label)
    tags = with_rule(
        raw(ABSENT, "Words to find the job by.", type="array", items={"type": "string"}),
        _check_tags,
    )
    metadata = with_rule(raw(ABSENT, "Comes back as given.", type="object"), _check_metadata)
    webhook = webhook_field()
