id: fsofec_hpe_demodulator
label: HPE Demodulator
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: time_tags, label: Input, dtype: bool, default: 'False', options: ['False', 'True'], option_labels: [Samples, Time tags]}
- {id: sample_rate, label: Sample Rate, dtype: real, default: '0'}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ fsofec.load_link(link).profile.frame.layout == "ccsds-hpe" }
- ${ sample_rate >= 0 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.hpe_demodulator(${link}, ${sample_rate}, ${time_tags})

documentation: |
  Finds the slots, the markers, the signal and the background, and deinterleaves. Its output is
  for the SCPPM Decoder, with "frame" and "csi" tags. locked() suits a Function Probe.

  Link: the id of an FSO Link block with the ccsds-hpe profile.

  Input: samples, or the seconds from each photon to the next, as a Time Tag Source gives them.

  Sample Rate: of the samples; 0 means the link's.

file_format: 1
