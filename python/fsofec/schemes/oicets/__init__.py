"""2-PPM in the frames of the OICETS experiment, direct or through the satellite's repeater."""
