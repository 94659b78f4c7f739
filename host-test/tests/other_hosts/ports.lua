-- What test_ardour_ports.py does in Ardour, after project.lua.

local function insert(name)
  return Session:route_by_name(name):nth_plugin(1):to_insert()
end

function print_side_chain_pins(name)
  local plugin, pins = insert(name):plugin(0), {}
  for i = 0, insert(name):natural_input_streams():n_audio() - 1 do
    pins[i + 1] = tostring(plugin:describe_io_port(ARDOUR.DataType("audio"), true, i).is_sidechain)
  end
  print("side chain pins: " .. table.concat(pins, " "))
end

-- Sets up the side chain, whose pins Ardour maps by itself, and connects a bus to it.
function feed_side_chain(name, from)
  assert(Session:route_by_name(name):add_sidechain(insert(name)))
  local input = insert(name):sidechain_input()
  assert(input:audio(0):connect(Session:route_by_name(from):output():audio(0):name()) == 0)
end

function print_latency(name)
  print("latency: " .. insert(name):signal_latency())
end

function print_meter(name, label)
  local plugin = insert(name):plugin(0)
  for number = 0, plugin:parameter_count() - 1 do
    local port, found = plugin:nth_parameter(number, false)
    if found[2] and plugin:parameter_label(port) == label then
      print(label .. ": " .. ARDOUR.LuaAPI.get_plugin_insert_param(insert(name), number, false))
    end
  end
end

function print_output_groups(name)
  local plugin, names = insert(name):plugin(0), {}
  for i = 0, insert(name):natural_output_streams():n_audio() - 1 do
    names[i + 1] = plugin:describe_io_port(ARDOUR.DataType("audio"), false, i).group_name
  end
  print("groups: " .. table.concat(names, ", "))
end
