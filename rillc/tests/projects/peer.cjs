// Starts aimock on loopback, and prints its URL.
const { LLMock } = require("@copilotkit/aimock");

const mock = new LLMock({ host: "127.0.0.1", port: 0, chunkSize: 7, logLevel: "silent" });
const call = (name, input) => ({ toolCalls: [{ name, arguments: JSON.stringify(input) }] });

mock.on({ toolResultContains: "24 December" }, { content: "From 24 December (office.md)." });
mock.on({ toolResultContains: "office.md" }, call("read", { name: "office.md" }));
mock.on({ userMessage: "closed" }, call("search", { word: "Closed" }));

mock.on({ toolResultContains: "Rain in Oslo" }, { content: "Take a coat." }, { chunkSize: 20 });
mock.on({ userMessage: "coat", toolName: "weather" }, call("weather", { city: "Oslo" }));
mock.on({ userMessage: "talk", systemMessage: "Be brief." }, { content: "Größe 😀😀😀😀 of a long reply" });
mock.on({ userMessage: "Ada" }, { content: '{"name": "Ada", "age": 36}' });
mock.on({ userMessage: "busy" }, { status: 429, error: { message: "Slow down.", type: "rate_limit_error" } });
mock.onEmbedding("word", { embedding: [0.5, 0.25, 0] });

mock.start().then(console.log);
