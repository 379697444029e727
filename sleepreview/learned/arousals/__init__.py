"""Arousal and wake for each second, after Brink-Kjaer et al.'s Multimodal Arousal Detector."""

from pathlib import Path

from sleepreview.paths import resource


def shipped_weights() -> Path:
    return resource("models", "arousals.safetensors")
