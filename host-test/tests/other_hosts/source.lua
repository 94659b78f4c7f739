ardour {
  ["type"] = "dsp",
  name = "Source",
  description = "Repeats a note, or holds a tone, for the plugin that follows",
}

local rate, frame, phase, held = 0, 0, 0, nil

function dsp_ioconfig()
  return { { audio_in = -1, audio_out = 2, midi_out = 1 } }
end

function dsp_params()
  return {
    { ["type"] = "input", name = "Key", min = 0, max = 127, default = 0 },
    { ["type"] = "input", name = "Hertz", min = 0, max = 2000, default = 0 },
  }
end

function dsp_init(sample_rate)
  rate = sample_rate
end

local function send(status, key, velocity)
  midiout[#midiout + 1] = { time = 1, data = { status, key, velocity } }
end

function dsp_run(_, outs, frames)
  local controls = CtrlPorts:array()
  local key, hertz = math.floor(controls[1]), controls[2]

  frame = frame + frames
  if held and (held ~= key or frame > rate / 2) then
    send(0x80, held, 64)
    held = nil
  elseif key > 0 and not held then
    send(0x90, key, 100)
    held, frame = key, 0
  end

  local left, right = outs[1]:array(), outs[2]:array()
  for i = 1, frames do
    phase = hertz > 0 and (phase + hertz / rate) % 1 or 0
    left[i] = 0.25 * math.sin(2 * math.pi * phase)
    right[i] = left[i]
  end
end
