id: fsofec_ppm_demodulator
label: 2-PPM Soft Demodulator
flags: [python]

parameters:
- id: frame
  label: Frame Format
  dtype: raw
  default: frame
- id: csi
  label: CSI
  dtype: string
  default: tracking
  options: [tracking, pilot, none]
- id: equalized
  label: Equalized
  dtype: bool
  default: 'False'
  hide: ${ 'none' if equalized else 'part' }

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: float

asserts:
- ${ csi == "tracking" or (csi in ("pilot", "none") and len(frame.pilot) >= 4) }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.ppm_demodulator(${frame}, ${csi}, ${equalized})

documentation: |
  Frame bodies from Preamble Sync in; LLRs of the payload out, with a "csi" tag.

  Frame Format: the id of a Frame Format block.

  CSI: tracking follows both levels and their noise; pilot holds each pilot's levels; none
  uses long-term means.

  Equalized: set it behind a Pulse Front End or a Pulse Equalizer, because
  only the difference within each pair then counts.

file_format: 1
