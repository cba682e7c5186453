talkaround_folder(voice
  USES core
  LINKS Boost::headers liquid::liquid PkgConfig::codec2 PkgConfig::opus PkgConfig::portaudio
        PkgConfig::sndfile PkgConfig::soxr)

find_program(ESPEAK espeak-ng REQUIRED)
set(speech ${CMAKE_CURRENT_BINARY_DIR}/speech.wav)
add_custom_command(OUTPUT ${speech}
  COMMAND ${ESPEAK} -v en-us -s 165 -f ${CMAKE_CURRENT_SOURCE_DIR}/speech.txt -w ${speech}
  DEPENDS speech.txt
  VERBATIM)
talkaround_embed(talkaround_voice speech ${speech})
