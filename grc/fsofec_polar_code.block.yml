id: fsofec_polar_code
label: Polar Code
flags: [show_id, python]

parameters:
- id: n
  label: Length
  dtype: int
  default: '2048'
- id: k
  label: Information Bits
  dtype: int
  default: '1000'
- id: crc
  label: CRC
  dtype: string
  default: crc24c
  options: [none, crc8, crc11, crc16-ccitt, crc24c, crc32]
- id: construction
  label: Construction
  dtype: string
  default: ga
  options: [ga, bhattacharyya, pw, stpo, monte-carlo]
- id: design_snr_db
  label: Design SNR (dB)
  dtype: real
  default: '5'
- id: systematic
  label: Systematic
  dtype: bool
  default: 'False'
  hide: part
- id: bit_reversed
  label: Bit Reversed
  dtype: bool
  default: 'True'
  hide: part
- id: beta
  label: Beta
  dtype: real
  default: 2**0.25
  hide: part
- id: design_rytov
  label: Design Rytov Variance
  dtype: real
  default: '0'
  hide: part
- id: shared_bits
  label: Shared Bits
  dtype: int
  default: '0'
  hide: ${ 'none' if shared_bits else 'part' }

value: ${ fsofec.polar_code(n, k, crc, construction, design_snr_db, systematic, bit_reversed, beta, design_rytov, shared_bits) }

asserts:
- ${ 2 <= n <= 32768 and n & (n - 1) == 0 }
- ${ 0 < k <= n }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.polar_code(${n}, ${k}, ${crc}, ${construction}, ${design_snr_db}, ${systematic}, ${bit_reversed}, ${beta}, ${design_rytov}, ${shared_bits})

documentation: |
  A polar code for the encoder and decoder blocks. Its n and k can be used elsewhere.

  Length: a power of two up to 32768.

  Information Bits: the CRC not counted.

  CRC: a name, none, or a polynomial with its leading term, such as 0x11021.

  Construction: a method, or a file with an order or a frozen set.

  Design SNR (dB): on the OOK axis: 4 R Eb/N0.

  Systematic: the word stands in the codeword.

  Bit Reversed: as in Arikan's encoder; most software omits it.

  Beta: for pw.

  Design Rytov Variance: for monte-carlo.

  Shared Bits: of each word, repeated in the next one's frozen positions. It needs a CRC; 0 is
  the classical code.

file_format: 1
