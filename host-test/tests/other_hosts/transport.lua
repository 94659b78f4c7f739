-- What test_transport.py does in Ardour, besides project.lua.

local api = ARDOUR.LuaAPI
local USER = ARDOUR.TransportRequestSource.TRS_UI

local function settle()
  api.wait_for_process_callback(8, 0)
end

-- Makes a MIDI track that plays into a plugin, and into marks.lua if that makes no sound.
function add_midi_track(name, uri, marked)
  local track = Session:new_midi_track(ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1),
    ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2), false, ARDOUR.PluginInfo(), nil, nil, 1,
    name, ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false):front()
  local plugin = api.new_plugin(Session, uri, ARDOUR.PluginType.LV2, "")
  assert(not plugin:isnil(), "Ardour cannot load " .. uri)
  assert(track:add_processor_by_index(plugin, 0, nil, true) == 0)
  if marked then
    assert(track:add_processor_by_index(api.new_luaproc(Session, "Marks"), 1, nil, true) == 0)
  end
end

function send(name, ...)
  local bytes = C.ByteVector()
  bytes:add({ ... })
  local track = Session:route_by_name(name):to_track():to_midi_track()
  assert(track:write_immediate_event(Evoral.EventType.MIDI_EVENT, bytes:size(), bytes:to_array()))
  settle()
end

-- Sets a tempo in quarter notes, and a metre, from so many quarter notes on.
function set_time(quarters, tempo, beats, unit)
  local map = Temporal.TempoMap.write_copy()
  local place = Temporal.timepos_t.from_ticks(Temporal.ticks_per_beat * quarters)
  map:set_tempo(Temporal.Tempo(tempo, tempo, 4), place)
  map:set_meter(Temporal.Meter(beats, unit), place)
  Temporal.TempoMap.update(map)
end

function locate(frame)
  Session:request_locate(frame, false, ARDOUR.LocateTransportDisposition.MustStop, USER)
  repeat settle() until Session:transport_sample() == frame
end

function record_loop(seconds)
  Session:maybe_enable_record(false)
  Session:request_play_loop(true, true)
  repeat settle() until Session:transport_rolling()
  wait(seconds)
  Session:request_stop(false, false, USER)
  repeat settle() until Session:transport_stopped()
end
