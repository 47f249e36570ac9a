local function slip(person, week)
  local premium = person.shift == "night" and 300 or person.shift == "weekend" and 500 or 0
  local overtime = person.hours > 40 and person.hours - 40 or 0
  return { id = person.id, gross = (person.hours + overtime) * (person.rate + premium) + week, trainee = person.trainee }
end
return function(n)
  local shifts = { "day", "night", "weekend" }
  local staff = map(range(0, 4000), function(i)
    return { id = i, shift = shifts[i * 7 % 3 + 1], hours = 20 + i % 31, rate = 1500 + i * 13 % 900, trainee = i % 6 == 0 }
  end)
  return fold(range(0, n), 0, function(total, week)
    local slips = map(staff, function(person) return slip(person, week) end)
    local kept = filter(slips, function(s) return s.trainee or s.gross > 70000 end)
    return total + fold(kept, 0, function(sum, s) return sum + s.gross end)
  end)
end
