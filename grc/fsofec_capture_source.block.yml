id: fsofec_capture_source
label: Capture Source
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_open
  default: ''
- id: channel
  label: Channel
  dtype: string
  default: ''
- id: segment
  label: Segment
  dtype: int
  default: '0'
  hide: part
- id: sample_type
  label: Raw Sample Type
  dtype: string
  default: ''
  hide: part
- id: repeat
  label: Repeat
  dtype: bool
  default: 'False'

outputs:
- domain: stream
  dtype: float

asserts:
- ${ path != "" }
- ${ segment >= 0 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.CaptureSource(${path}, ${channel}, ${segment}, ${sample_type}, ${repeat})

documentation: |
  Plays any scope capture that fsofec rx opens, in volts. fsofec info shows its channels and
  rate.

  File: the capture.

  Channel: a channel's name; empty means the first.

  Segment: counted from 0.

  Raw Sample Type: float32, int16 and so on, for a file with no header.

  Repeat: start again at the end.

file_format: 1
