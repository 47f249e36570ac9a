return function(n)
  local replies = map(range(0, 1500), function(i)
    local call = to_json({ tool = i % 4 == 0 and "fetch" or "search", cost = i % 50,
      terms = { "a" .. i % 7, "b" .. i }, options = { language = "l" .. i % 120 } })
    return "I will look that up, step " .. i .. ".\n```json\n" .. call .. "\n```\nThen I will sum up."
  end)
  return fold(range(0, n), 0, function(total)
    local calls = map(replies, function(reply) return from_json(reply:match("```json\n(.-)\n```")) end)
    return total + fold(filter(calls, function(call) return call.tool == "search" end), 0, function(sum, call)
      return sum + call.cost + #call.terms + #call.options.language + (call.retries or 2)
    end)
  end)
end
