local function choose(of, take)
  if take == 0 or take == of then return 1 end
  return choose(of - 1, take - 1) + choose(of - 1, take)
end
return function(n) return choose(n, 11) end
