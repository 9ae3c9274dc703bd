id: fsofec_fading_channel
label: Turbulence Channel
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: link.sample_rate
- id: samples_per_slot
  label: Samples a Pulse
  dtype: real
  default: link.samples_per_slot
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '14'
- id: model
  label: Fading
  dtype: enum
  default: si
  options: [si, rytov, alpha_beta, path, log_normal, trace]
  option_labels: [Gamma-gamma by SI, Gamma-gamma by Rytov, Alpha and beta, Cn2 and distance, Log-normal, Trace]
- id: si
  label: Scintillation Index
  dtype: real
  default: '0.2'
  hide: ${ 'none' if model in ('si', 'log_normal') else 'all' }
- id: rytov
  label: Rytov Variance
  dtype: real
  default: '0.2'
  hide: ${ 'none' if model in ('rytov',) else 'all' }
- id: alpha
  label: Alpha
  dtype: real
  default: '4'
  hide: ${ 'none' if model in ('alpha_beta',) else 'all' }
- id: beta
  label: Beta
  dtype: real
  default: '2'
  hide: ${ 'none' if model in ('alpha_beta',) else 'all' }
- id: cn2
  label: Cn2
  dtype: real
  default: 1e-14
  hide: ${ 'none' if model in ('path',) else 'all' }
- id: distance
  label: Distance (m)
  dtype: real
  default: '1000'
  hide: ${ 'none' if model in ('path',) else 'all' }
- id: wavelength
  label: Wavelength (m)
  dtype: real
  default: 1550e-9
  hide: ${ 'none' if model in ('path',) else 'all' }
- id: trace
  label: Trace
  dtype: file_open
  default: ''
  hide: ${ 'none' if model in ('trace',) else 'all' }
- id: trace_rate
  label: Trace Rate
  dtype: real
  default: '0'
  hide: ${ 'none' if model in ('trace',) else 'all' }
- id: coherence_time
  label: Coherence Time (s)
  dtype: real
  default: 1e-3
  hide: ${ 'all' if model == 'trace' else 'none' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

inputs:
- domain: stream
  dtype: float

outputs:
- label: out
  domain: stream
  dtype: float
- label: h
  domain: stream
  dtype: float
  optional: true

asserts:
- ${ sample_rate > 0 and samples_per_slot >= 1 }
- ${ coherence_time >= 0 and seed >= 0 }
- ${ model != "si" or 0 <= si <= 1.24 }
- ${ model != "log_normal" or 0 <= si <= 10 }
- ${ rytov >= 0 and min(alpha, beta) >= 0.1 }
- ${ cn2 >= 0 and distance > 0 and 0 < wavelength < 0.01 }
- ${ model != "trace" or trace != "" }

templates:
  imports: from gnuradio import fsofec
  make: |-
    fsofec.fading_channel(${sample_rate}, ${samples_per_slot}, ${snr_db}, \
    % if model == 'si':
    fsofec.Turbulence.from_si(${si})\
    % elif model == 'log_normal':
    fsofec.Turbulence.log_normal(${si})\
    % elif model == 'rytov':
    fsofec.Turbulence.from_rytov(${rytov})\
    % elif model == 'alpha_beta':
    fsofec.Turbulence.gamma_gamma(${alpha}, ${beta})\
    % elif model == 'path':
    fsofec.Turbulence.from_path(${cn2}, ${distance}, ${wavelength})\
    % else:
    fsofec.read_trace(${trace}, ${trace_rate} or None)\
    % endif
    , ${coherence_time}, ${seed})
  callbacks:
  - set_snr_db(${snr_db})
  - set_coherence_time(${coherence_time})
  - |-
    set_turbulence(\
    % if model == 'si':
    fsofec.Turbulence.from_si(${si})\
    % elif model == 'log_normal':
    fsofec.Turbulence.log_normal(${si})\
    % elif model == 'rytov':
    fsofec.Turbulence.from_rytov(${rytov})\
    % elif model == 'alpha_beta':
    fsofec.Turbulence.gamma_gamma(${alpha}, ${beta})\
    % elif model == 'path':
    fsofec.Turbulence.from_path(${cn2}, ${distance}, ${wavelength})\
    % else:
    fsofec.read_trace(${trace}, ${trace_rate} or None)\
    % endif
    )

documentation: |
  y = h x + n for an intensity x from 0 to 1, with fading h of mean 1. The second output is h.
  SNR, fading and coherence time can change while running.

  Sample Rate: of the input.

  Samples a Pulse: it relates the SNR to the noise on a sample.

  SNR (dB): E[x^2] over the noise variance after the matched filter. On a subcarrier, add 3
  dB.

  Fading: gamma-gamma set in one of four ways, log-normal, or measured.

  Scintillation Index: 0 for no fading. Gamma-gamma reaches 1.24 at most.

  Rytov Variance: of a plane wave.

  Alpha: large-scale shape.

  Beta: small-scale shape.

  Cn2: in m^(-2/3).

  Distance (m): of a horizontal path.

  Wavelength (m): of the laser.

  Trace: a file of intensities, which is looped.

  Trace Rate: values a second; 0 means the file's.

  Coherence Time (s): the lag at which the autocovariance is 1/e; 0 draws anew for each pulse.

  Seed: for noise and fading.

file_format: 1
