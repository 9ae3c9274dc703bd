id: fsofec_waveform_sink
label: Waveform Sink
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_save
  default: ''
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: link.sample_rate
- id: amplitude
  label: Amplitude (V)
  dtype: real
  default: '1'
- id: offset
  label: Offset (V)
  dtype: real
  default: '0'

inputs:
- domain: stream
  dtype: float

asserts:
- ${ path != "" }
- ${ sample_rate > 0 }
- ${ amplitude != 0 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.WaveformSink(${path}, ${sample_rate}, ${amplitude}, ${offset})

documentation: |
  Writes offset + amplitude * input in any format that fsofec tx writes, when the flowgraph
  stops. Unlike fsofec tx, it cannot fit the length to an instrument.

  File: its ending picks the format.

  Sample Rate: stored in the file.

  Amplitude (V): on level less off level.

  Offset (V): the off level.

file_format: 1
