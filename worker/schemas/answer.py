"""One way to settle a question that a file has raised."""

from pydantic import BaseModel, Field


class Answer(BaseModel):
    label: str = Field(description="What the answer says, in words that suit a button.")
    options: dict[str, str] = Field(
        description="Send the request again with these query parameters or form fields. Empty "
        "text for a column says that there is none.",
        examples=[{"columns.count": "count"}],
    )
