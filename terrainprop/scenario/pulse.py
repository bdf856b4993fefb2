"""The scenario's `pulse`."""

from typing import Annotated, Literal, Self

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


class Band(Model):
    """A band, as a network analyser sweeps it. A pulse with a flat spectrum is sent."""

    shape: Literal["band"] = "band"
    start_hz: Frequency
    stop_hz: Frequency
    count: Annotated[Count, Field(ge=2, le=100_001)] | None = None
    """Of the frequencies in the result, from the start to the stop."""
    sampling_rate_hz: Positive = 0.0
    """The default is 12 times `stop_hz`."""

    @model_validator(mode="after")
    def _defaults(self) -> Self:
        if self.stop_hz <= self.start_hz:
            raise ValueError("stop_hz must lie above start_hz")
        object.__setattr__(self, "sampling_rate_hz", self.sampling_rate_hz or 12 * self.stop_hz)
        return self


def _kind(value: object) -> str:
    is_band = key_of(value, "start_hz") or key_of(value, "stop_hz")
    implied = "file" if key_of(value, "file") else "band" if is_band else "thesis"
    return f"<{key_of(value, 'shape') or implied}>"


PulseSpec = Annotated[
    Annotated[ThesisPulse, Tag("<thesis>")]
    | Annotated[GaussianPulse, Tag("<gaussian>")]
    | Annotated[FilePulse, Tag("<file>")]
    | Annotated[Band, Tag("<band>")],
    Discriminator(
        _kind,
        custom_error_type="shape",
        custom_error_message="shape must be thesis, gaussian, file or band",
    ),
]
