function range(from, to)
  local numbers = {}
  for i = from, to - 1 do numbers[i - from + 1] = i end
  return numbers
end

function map(items, change)
  local changed = {}
  for i = 1, #items do changed[i] = change(items[i]) end
  return changed
end

function filter(items, keeps)
  local kept, count = {}, 0
  for i = 1, #items do
    if keeps(items[i]) then count = count + 1; kept[count] = items[i] end
  end
  return kept
end

function fold(items, total, add)
  for i = 1, #items do total = add(total, items[i]) end
  return total
end

function split(text, separator)
  local pieces, count, from = {}, 0, 1
  while true do
    local at = text:find(separator, from, true)
    count = count + 1
    pieces[count] = text:sub(from, at and at - 1 or -1)
    if not at then return pieces end
    from = at + #separator
  end
end
