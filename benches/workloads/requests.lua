return function(n)
  local verbs = { "GET", "POST", "HEAD" }
  local log = table.concat(map(range(0, 4000), function(i)
    return verbs[i % 3 + 1] .. " /shop/item-" .. i % 97 .. " from host" .. i .. " sent=" .. i * 31 % 5000 .. "B"
  end), "\n")
  return fold(range(0, n), 0, function(total, round)
    local lines = filter(split(log, "\n"), function(line) return line:sub(1, 4) ~= "HEAD" end)
    return total + #table.concat(map(lines, function(line)
      local path, bytes = split(line, " ")[2]:upper(), tonumber(line:match("sent=(%d+)B"))
      return bytes > 2500 + round and path .. " is large at " .. bytes or path .. " is small"
    end), ", ")
  end)
end
