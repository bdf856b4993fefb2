"""The scenario's `pulse`."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from terrainprop.scenario.base import Columns, Count, File, Model, NotNegative, Positive, key_of


def _in_hertz(value: float) -> float:
    if value < 1e3:
        raise ValueError(
            f"{value:g} Hz is below the least, 1000 Hz. The key is in hertz: for megahertz write "
            f"`{value:g} MHz`, and for gigahertz `{value:g} GHz`"
        )
    return value


Frequency = Annotated[Positive, Field(le=1e13), AfterValidator(_in_hertz)]


class _Sampled(Model):
    sampling_rate_hz: Positive
    delay_s: NotNegative | None = None
    """When the pulse peaks; for a file, when its first sample is sent."""
    duration_s: Positive | None = None
    """The pulse is sent from 0 to this time."""

    def _centre(self, natural_delay_s: float) -> Self:
        """Put the pulse in the middle of its duration, unless told otherwise."""
        if self.delay_s is None:
            delay = self.duration_s / 2 if self.duration_s else natural_delay_s
            object.__setattr__(self, "delay_s", delay)
        if self.duration_s is None:
            object.__setattr__(self, "duration_s", 2 * (self.delay_s or natural_delay_s))
        return self


class ThesisPulse(_Sampled):
    """The family of equations 4.1 to 4.3."""

    shape: Literal["thesis"] = "thesis"
    peak_frequency_hz: Frequency
    order: Annotated[Count, Field(ge=1, le=1000)] = 2

    @model_validator(mode="after")
    def _defaults(self) -> Self:
        return self._centre(3.4 / self.peak_frequency_hz)


class GaussianPulse(_Sampled):
    """A derivative of exp(−t²/2σ²), on an optional carrier."""

    shape: Literal["gaussian"]
    sigma_s: Annotated[Positive, Field(ge=1e-14, le=1e-3)]
    order: Annotated[Count, Field(ge=0, le=20)] = 0
    """0 is the Gaussian itself, 1 the monocycle, 2 the doublet."""
    centre_frequency_hz: NotNegative = 0.0

    @model_validator(mode="after")
    def _defaults(self) -> Self:
        if 0 < self.centre_frequency_hz * self.sigma_s < 1e-4:
            raise ValueError(
                f"centre_frequency_hz: a carrier of {self.centre_frequency_hz:g} Hz would not show "
                f"in so short a pulse. For megahertz, write `{self.centre_frequency_hz:g} MHz`"
            )
        return self._centre(7 * self.sigma_s)


class FilePulse(_Sampled):
    """A sampled waveform."""

    shape: Literal["file"] = "file"
    file: File
    time_unit: Literal["s", "ms", "us", "ns", "ps"] | None = None
    columns: Columns | None = None


def _kind(value: Any) -> str:
    return f"<{key_of(value, 'shape') or ('file' if key_of(value, 'file') else 'thesis')}>"


PulseSpec = Annotated[
    Annotated[ThesisPulse, Tag("<thesis>")]
    | Annotated[GaussianPulse, Tag("<gaussian>")]
    | Annotated[FilePulse, Tag("<file>")],
    Discriminator(
        _kind,
        custom_error_type="shape",
        custom_error_message="shape must be thesis, gaussian or file",
    ),
]
