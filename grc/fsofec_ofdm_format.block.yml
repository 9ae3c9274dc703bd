id: fsofec_ofdm_format
label: OFDM Format
flags: [show_id, python]

parameters:
- {id: word_bits, label: Word Bits, dtype: int, default: '1024'}
- {id: qam, label: QAM, dtype: int, default: '16', options: ['4', '16', '64', '256']}
- {id: fft_size, label: FFT Size, dtype: int, default: '512'}
- {id: empty_carriers, label: Empty Carriers, dtype: int, default: '8', hide: part}
- {id: carriers, label: Carriers, dtype: int, default: '128'}
- {id: cyclic_prefix, label: Cyclic Prefix, dtype: int, default: '16'}
- {id: training_symbols, label: Training Symbols, dtype: int, default: '4', hide: part}
- {id: data_symbols, label: Data Symbols, dtype: int, default: '64', hide: part}
- {id: bias, label: Bias, dtype: real, default: '0.5', hide: part}
- {id: clipping_db, label: Clipping (dB), dtype: real, default: '11', hide: part}

value: ${ fsofec.OfdmFormat(word_bits, qam, fft_size, empty_carriers, carriers, cyclic_prefix, training_symbols, data_symbols, bias, clipping_db) }

asserts:
- ${ qam in (4, 16, 64, 256) }
- ${ 64 <= fft_size <= 8192 and fft_size & (fft_size - 1) == 0 }
- ${ empty_carriers >= 1 and 16 <= carriers <= fft_size // 2 - empty_carriers }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.OfdmFormat(${word_bits}, ${qam}, ${fft_size}, ${empty_carriers}, ${carriers}, ${cyclic_prefix}, ${training_symbols}, ${data_symbols}, ${bias}, ${clipping_db})

documentation: |
  The carriers and frames of real-valued OFDM, for the modulator and the demodulator.

  Word Bits: the code's length. A frame holds as many whole words as fit.

  QAM: points on each carrier; 4 is QPSK.

  FFT Size: a power of two from 64 to 8192.

  Empty Carriers: counted from 0 Hz; at least 1.

  Carriers: those loaded, after the empty ones.

  Cyclic Prefix: in samples of the inverse FFT. Half of it is spare for echoes.

  Training Symbols: at the start of each frame; at least 2.

  Data Symbols: in each frame.

  Bias: the mean intensity, from 0 to 1.

  Clipping (dB): half the range of intensity, over the signal's RMS.

file_format: 1
