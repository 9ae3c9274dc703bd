id: fsofec_envelope_detector
label: Subcarrier Envelope
flags: [python]

parameters:
- id: subcarrier
  label: Subcarrier (Hz)
  dtype: real
  default: '10000.0'
- id: slot_rate
  label: Pulse Rate
  dtype: real
  default: '4000.0'
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '48000.0'

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: float

asserts:
- ${ 0 < 1.5 * slot_rate <= subcarrier <= sample_rate / 2 - 1.5 * slot_rate }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.EnvelopeDetector(${subcarrier}, ${slot_rate}, ${sample_rate})

documentation: |
  The amplitude of pulses on a subcarrier, for Matched Filter and Clock. It needs no phase.

  Subcarrier (Hz): at least 1.5 pulse rates from 0 Hz and from half the sample rate.

  Pulse Rate: a second.

  Sample Rate: of the input.

file_format: 1
