id: fsofec_frame_sync
label: Preamble Sync
flags: [python]

parameters:
- id: frame
  label: Frame Format
  dtype: raw
  default: frame
- id: modulation
  label: Modulation
  dtype: string
  default: ook
  options: [ook, ppm]
- id: threshold
  label: Threshold
  dtype: real
  default: '0'
  hide: part

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: float

asserts:
- ${ frame.payload > 0 }
- ${ modulation in ("ook", "ppm") }
- ${ 0 <= threshold < 1 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.frame_sync(${frame}, ${modulation}, ${threshold})

documentation: |
  Finds preambles at any level and polarity, and puts out the frames' bodies with a "frame"
  tag. It keeps timing through fades and finds a new one by itself. locked() suits a Function
  Probe.

  Frame Format: the id of a Frame Format block.

  Modulation: ook or ppm.

  Threshold: the correlation coefficient that counts as a preamble; 0 sets it from the length.

file_format: 1
