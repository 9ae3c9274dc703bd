id: fsofec_frame_format
label: Frame Format
flags: [show_id, python]

parameters:
- id: payload
  label: Payload Bits
  dtype: int
  default: '20480'
- id: preamble
  label: Preamble
  dtype: raw
  default: '256'
- id: pilot_length
  label: Pilot Length
  dtype: int
  default: '128'
- id: pilot_spacing
  label: Pilot Spacing
  dtype: int
  default: '512'
- id: pilot_pattern
  label: Pilot Pattern
  dtype: raw
  default: '"01"'
  hide: part
- id: repeat_preamble
  label: Repeat Preamble
  dtype: bool
  default: 'True'
  hide: part

value: ${ fsofec.frame_format(payload, preamble, pilot_length, pilot_spacing, pilot_pattern, repeat_preamble) }

asserts:
- ${ payload > 0 and pilot_spacing > 0 and pilot_length >= 0 }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.frame_format(${payload}, ${preamble}, ${pilot_length}, ${pilot_spacing}, ${pilot_pattern}, ${repeat_preamble})

documentation: |
  A preamble, then the payload with a pilot before each group of its bits. For the framer,
  frame sync and demodulators.

  Payload Bits: usually the code's length times the interleaver's depth.

  Preamble: a length of at least 16, or the bits in quotes.

  Pilot Length: 0 for none.

  Pilot Spacing: payload bits between pilots.

  Pilot Pattern: bits in quotes, repeated to the length.

  Repeat Preamble: if not, only the first frame has one.

file_format: 1
