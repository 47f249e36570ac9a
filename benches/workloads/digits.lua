local function checksum(number)
  local s = { rest = number, sum = 0 }
  while s.rest > 0 do
    local digit = s.rest % 3
    s = { rest = (s.rest - digit) / 3, sum = digit == 1 and s.sum * 2 + 1 or s.sum + digit }
  end
  return s.sum
end
return function(n)
  local total = 0
  for high = 0, n - 1 do
    for low = 0, 3 do total = total + checksum(high * 1000003 + low) end
  end
  return total
end
