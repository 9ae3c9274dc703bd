id: fsofec_weather
label: Weather
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: link.sample_rate
- id: jitter
  label: Pointing Jitter (m)
  dtype: real
  default: '0.1'
- id: beam_width
  label: Beam Width (m)
  dtype: real
  default: '1.0'
- id: aperture
  label: Aperture (m)
  dtype: real
  default: '0.05'
- id: pointing_time
  label: Pointing Time (s)
  dtype: real
  default: '0.05'
- id: visibility
  label: Visibility (m)
  dtype: real
  default: '20000'
- id: distance
  label: Distance (m)
  dtype: real
  default: '1000'
- id: wavelength
  label: Wavelength (m)
  dtype: real
  default: 1550e-9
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
- ${ sample_rate > 0 and seed >= 0 }
- ${ 0 < aperture <= beam_width }
- ${ 0 <= jitter <= 100 * beam_width and pointing_time > 0 }
- ${ visibility > 0 and distance > 0 and 0 < wavelength < 0.01 }

templates:
  imports: from gnuradio import fsofec
  make: |-
    fsofec.fading_channel(${sample_rate}, 1, float('inf'), fsofec.Turbulence()\
    .with_pointing(${beam_width}, ${aperture}, ${jitter}, ${pointing_time})\
    .with_fog(${visibility}, ${distance}, ${wavelength}), seed=${seed})
  callbacks:
  - |-
    set_turbulence(fsofec.Turbulence()\
    .with_pointing(${beam_width}, ${aperture}, ${jitter}, ${pointing_time})\
    .with_fog(${visibility}, ${distance}, ${wavelength}))

documentation: |
  A swaying beam and fog take light away. It adds no noise: put it before the Turbulence Channel,
  whose SNR is then that of a centred beam in clear air. The second output is the share of the
  light that is left. All but the rate and the seed can change while running.

  Sample Rate: of the input.

  Pointing Jitter (m): the deviation of the beam's centre on each axis, at the receiver; 0 for none.

  Beam Width (m): the beam's 1/e^2 radius at the receiver.

  Aperture (m): the radius of the receiver's aperture.

  Pointing Time (s): the lag at which an axis's correlation is 1/e.

  Visibility (m): it gives the loss by Kim's model.

  Distance (m): of the path through the fog.

  Wavelength (m): of the laser.

  Seed: for the sway.

file_format: 1
