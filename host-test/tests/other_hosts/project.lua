-- What test_ardour.py does in Ardour. Each plugin has a bus, named after it, on which
-- source.lua plays into it.

local api = ARDOUR.LuaAPI
local RATE = 48000

AudioEngine:set_backend("None (Dummy)", "", "")

local function bus(name)
  return Session:route_by_name(name)
end

local function insert(name)
  return bus(name):nth_plugin(1):to_insert()
end

local function settle()
  api.wait_for_process_callback(3, 0)
end

-- Waits for so much audio, however slow the machine.
function wait(seconds)
  local blocks = math.ceil(seconds * RATE / Session:get_block_size())
  api.wait_for_process_callback(blocks, 0)
end

function create(folder)
  assert(create_session(folder, "project", RATE))
end

function reopen(folder)
  assert(load_session(folder, "project"))
end

function save()
  assert(Session:save_state("", false, false, false, false, false) == 0)
end

function add(name, uri)
  local route = Session:new_audio_route(2, 2, nil, 1, name,
    ARDOUR.PresentationInfo.Flag.AudioBus, ARDOUR.PresentationInfo.max_order):front()
  route:set_strict_io(false)
  local plugin = api.new_plugin(Session, uri, ARDOUR.PluginType.LV2, "")
  assert(not plugin:isnil(), "Ardour cannot load " .. uri)
  assert(route:add_processor_by_index(api.new_luaproc(Session, "Source"), 0, nil, true) == 0)
  assert(route:add_processor_by_index(plugin, 1, nil, true) == 0)
end

function load_preset(name, label)
  local plugin = insert(name):plugin(0)
  assert(plugin:load_preset(plugin:preset_by_label(label)))
  settle()
end

-- Calls `func` with the number, label and range of each control input.
local function each_control(name, func)
  local plugin = insert(name):plugin(0)
  for number = 0, plugin:parameter_count() - 1 do
    local port, found = plugin:nth_parameter(number, false)
    if found[2] and plugin:parameter_is_input(port) then
      local _, described = plugin:get_parameter_descriptor(port, ARDOUR.ParameterDescriptor())
      func(number, plugin:parameter_label(port), described[2])
    end
  end
end

function set(name, label, value)
  settle()
  local done = false
  each_control(name, function(number, candidate)
    done = done or candidate == label and api.set_plugin_insert_param(insert(name), number, value)
  end)
  assert(done, name .. " has no control " .. label)
  settle()
end

-- Moves each continuous control a little off its default.
function nudge(name)
  each_control(name, function(number, _, range)
    if not (range.toggled or range.integer_step or range.enumeration) then
      local far = range.normal < range.upper and range.upper or range.lower
      api.set_plugin_insert_param(insert(name), number, range.normal + (far - range.normal) / 4096)
    end
  end)
end

function print_controls(name)
  each_control(name, function(number, label)
    local value = api.get_plugin_insert_param(insert(name), number, false)
    print(string.format("control %s: %s = %.9g", name, label, value))
  end)
end

function play(name, key, hertz)
  local source = bus(name):nth_plugin(0)
  assert(api.set_processor_param(source, 0, key))
  assert(api.set_processor_param(source, 1, hertz))
end

local function tape(name)
  return Session:route_by_name(name .. " tape"):to_track()
end

-- Makes a track that records the bus. This stands in for an export, since Ardour 7.3
-- crashes when a script exports twice, whatever the plugins.
function add_tape(name)
  local track = Session:new_audio_track(1, 2, nil, 1, name .. " tape",
    ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false):front()
  assert(track:input():audio(0):connect(bus(name):output():audio(0):name()) == 0)
end

function arm(name)
  tape(name):rec_enable_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
end

function record(seconds)
  settle()
  Session:maybe_enable_record(false)
  local start = Session:transport_sample()
  Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
  repeat settle() until Session:transport_sample() > start + seconds * RATE
  Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
  repeat settle() until Session:transport_stopped()
end
