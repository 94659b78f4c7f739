ardour {
  ["type"] = "dsp",
  name = "Marks",
  description = "Marks each note-on with one sample, as high as its key",
}

function dsp_ioconfig()
  return { { midi_in = 1, audio_in = 0, audio_out = 1 } }
end

function dsp_run(_, outs, frames)
  ARDOUR.DSP.memset(outs[1], 0, frames)
  local out = outs[1]:array()
  for _, event in ipairs(midiin) do
    if event.data[1] >> 4 == 9 then
      out[event.time] = event.data[2] / 128
    end
  end
end
