id: fsofec_ofdm_modulator
label: Optical OFDM Modulator
flags: [python]

parameters:
- {id: format, label: OFDM Format, dtype: raw, default: ofdm}
- {id: samples_per_slot, label: Oversampling, dtype: real, default: '1'}

inputs:
- {domain: stream, dtype: byte}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ isinstance(format, fsofec.OfdmFormat) }
- ${ 0 < samples_per_slot <= 256 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.ofdm_modulator(${format}, ${samples_per_slot})

documentation: |
  Coded bits in, one a byte; intensity from 0 to 1 out. A last partial frame is filled with 0101...

  OFDM Format: the id of an OFDM Format block.

  Oversampling: the output's sample rate over that of the inverse FFT; any ratio up to 256.

file_format: 1
