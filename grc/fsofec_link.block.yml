id: fsofec_link
label: FSO Link
flags: [show_id, python]

parameters:
- id: profile
  label: Profile
  dtype: string
  default: terrestrial-polar
  options: [terrestrial-polar, terrestrial-ldpc, resilient, strong-turbulence, oicets-1, oicets-2,
    oicets-3, indoor-ofdm, mdm-10x12, mdm-6x12, sdr, sound-card, ccsds-hpe, sda-oct]
- id: overrides
  label: Overrides
  dtype: raw
  default: '[]'

value: ${ fsofec.load_link(profile, overrides) }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.load_link(${profile}, ${overrides})

documentation: |
  A link profile. Give its id to every block of both ends, so that they cannot disagree. Other
  blocks can use its n, k, symbol_rate, sample_rate and samples_per_slot.

  Profile: a built-in link (fsofec links lists them) or a TOML file.

  Overrides: a list such as ["interleaver.depth=1", "code.list_size=8"].

file_format: 1
