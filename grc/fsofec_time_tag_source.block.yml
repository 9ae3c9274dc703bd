id: fsofec_time_tag_source
label: Time Tag Source
flags: [python]

parameters:
- {id: path, label: File, dtype: file_open, default: ''}
- {id: unit, label: Unit (s), dtype: real, default: 1e-12}
- {id: channel, label: Channel, dtype: string, default: ''}
- {id: sample_type, label: Raw Sample Type, dtype: string, default: '', hide: part}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ path != "" }
- ${ unit > 0 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.TimeTagSource(${path}, ${unit}, ${channel}, ${sample_type})

documentation: |
  Plays a file of photons' arrival times as the seconds from each to the next.

  File: any that fsofec rx --time-tags opens.

  Unit (s): of the file's numbers.

  Channel: a detector's number; empty merges all.

  Raw Sample Type: int64, float64 and so on, for a file with no header.

file_format: 1
