-- Dissects Talkaround's air.pcapng: tshark -X lua_script:talkaround.lua -r air.pcapng
-- Its fields have the names of events.jsonl, after "talkaround.".

local protocol = Proto("talkaround", "Talkaround push-to-talk")

local SIGNALLING_BYTES = 8
local VOICE_BYTES = 6

-- By the packet's format, its burst's size and its kind: the message's name, and its fields with
-- their widths in bits and any words that they stand for.
-- Written by ./dev describe: messages
-- End of what is written.

local fields = {}

local function declare(name, is_word)
  if not fields[name] then
    local make = ProtoField.int32
    if is_word then
      make = ProtoField.string
    elseif name:find("_db") then
      make = ProtoField.double
    end
    fields[name] = make("talkaround." .. name, name)
  end
end

local FIELD = "([%w_]+):(%d+)=?(%S*)"

declare("message", true)
for name in ("slot step sender receiver margin_db snr_db level_dbfs cfo_hz"):gmatch("%S+") do
  declare(name)
end
for _, sizes in ipairs(formats) do
  for _, kinds in pairs(sizes) do
    for _, kind in pairs(kinds) do
      for name, _, words in kind[2]:gmatch(FIELD) do
        declare(name, words ~= "")
      end
    end
  end
end
protocol.fields = fields

local function word_of(words, number)
  for word in words:gmatch("[^,]+") do
    if number == 0 then
      return word
    end
    number = number - 1
  end
  return "unknown"
end

-- Returns the message's name, which is its type where it has one.
local function add_body(tree, body, kind, position, format)
  local message = kind[1]
  for name, width, words in kind[2]:gmatch(FIELD) do
    local value = name ~= "data" and body:bitfield(position, tonumber(width))
    if format == 1 and name == "handed_over" and body:bitfield(position - 1, 1) == 0 then
      -- There, that bit marked an emergency in any but a last frame.
      name = "emergency"
    elseif name == "relay_value_db" then
      -- The highest value is a talker's own, and no margin.
      value = value < 1023 and (value - 100) / 10
    elseif words ~= "" then
      value = word_of(words, value)
      message = name == "type" and value or message
    end
    local first = math.floor(position / 8)
    position = position + width
    if value then
      tree:add(fields[name], body:range(first, math.ceil(position / 8) - first), value)
    end
  end
  return message
end

-- Format 1 had a step only for a copy of speech, after the body.
local function body_and_step(packet, format)
  if format > 1 then
    return packet(15), packet(14, 1)
  elseif packet:len() == 14 + VOICE_BYTES + 1 then
    return packet(14, VOICE_BYTES), packet(14 + VOICE_BYTES, 1)
  end
  return packet(14)
end

function protocol.dissector(packet, columns, root)
  local format = packet:len() >= 14 + VOICE_BYTES and packet(0, 1):uint()
  if not formats[format] then
    return 0
  end
  local body, step = body_and_step(packet, format)
  local is_signalling = body:len() == SIGNALLING_BYTES
  local kind_bits = is_signalling and 6 or 3
  local number = body:bitfield(0, kind_bits)
  local kind = formats[format][is_signalling and "signalling" or "voice"][number] or { "unknown", "" }

  local tree = root:add(protocol, packet())
  tree:add(fields.slot, packet(1, 1), packet(1, 1):uint())
  local is_copy = step and step:uint() > 0
  if is_copy then
    tree:add(fields.step, step)
  else
    tree:add(fields.sender, packet(2, 2))
  end
  tree:add(fields.receiver, packet(4, 2))
  for index, name in ipairs({ "margin_db", "snr_db", "level_dbfs" }) do
    local bytes = packet(4 + 2 * index, 2)
    tree:add(fields[name], bytes, bytes:int() / 10)
  end
  tree:add(fields.cfo_hz, packet(12, 2), packet(12, 2):int())
  if format == 1 and not is_signalling and number ~= 3 then
    tree:add(fields.permanent, body:range(0, 1), number > 4 and number % 2 or 0)
    tree:add(fields.individual, body:range(0, 1), number > 5 and 1 or 0)
  end
  local message = add_body(tree, body, kind, kind_bits, format)
  tree:add(fields.message, body:range(0, 1), message)

  columns.cols.protocol = "Talkaround"
  columns.cols.src = is_copy and "relays" or tostring(packet(2, 2):uint())
  columns.cols.dst = tostring(packet(4, 2):uint())
  columns.cols.info = string.format("%s, slot %d, margin %.1f dB", message, packet(1, 1):uint(), packet(6, 2):int() / 10)
  return packet:len()
end

DissectorTable.get("wtap_encap"):add(wtap.USER0, protocol)
