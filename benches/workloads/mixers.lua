local function mixer(factor, salt)
  return function(state) return (state * factor + salt) % 65521 end
end
return function(n)
  local rounds = map(range(1, 7), function(k) return mixer(k * 10 + 1, k) end)
  local total = 0
  for seed = 0, n - 1 do
    for x = 0, 1999 do
      local state = x * 3 + seed
      for i = 1, #rounds do state = rounds[i](state) end
      total = total + state
    end
  end
  return total
end
