id: fsofec_sda_framer
label: SDA Framer
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}

inputs:
- {domain: stream, dtype: byte}

outputs:
- {domain: stream, dtype: byte}

asserts:
- ${ fsofec.load_link(link).profile.frame.layout == "sda-oct" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.sda_framer(${link})

documentation: |
  Bodies in; the bits of DATA frames out. They go to the OOK Modulator, or with Manchester to
  the PPM Modulator.

  Link: the id of an FSO Link block with the sda-oct profile.

file_format: 1
