"""Coherent DP-QPSK on several spatial modes."""

# Public names, by the module that holds them.
NAMES: dict[str, str] = {
    ".schemes.mdm.blocks": "MimoDetector MimoCaptureSource mimo_channel mimo_sync mimo_detector",
    ".schemes.mdm.coupling": "coupling_matrix",
    ".schemes.mdm.screens": "PhaseScreens",
}
