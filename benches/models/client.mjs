// What main.rill does, with a provider's own SDK: `node client.mjs PROVIDER COUNT`.
const [provider, count] = process.argv.slice(2);
const { BASE_URL: baseURL, API_KEY: apiKey } = process.env;
const messages = (content) => [{ role: "user", content }];

const clients = {
  async openai() {
    const client = new (await import("openai")).default({ apiKey, baseURL });
    return async function* (text) {
      const stream = await client.chat.completions.create({ model: "m", messages: messages(text), stream: true });
      for await (const chunk of stream) yield chunk.choices[0]?.delta.content;
    };
  },
  async anthropic() {
    const client = new (await import("@anthropic-ai/sdk")).default({ apiKey, baseURL });
    return async function* (text) {
      const stream = await client.messages.create({ model: "m", max_tokens: 4096, messages: messages(text), stream: true });
      for await (const event of stream) yield event.delta?.text;
    };
  },
  async gemini() {
    const client = new (await import("@google/genai")).GoogleGenAI({ apiKey, httpOptions: { baseUrl: baseURL } });
    return async function* (contents) {
      for await (const chunk of await client.models.generateContentStream({ model: "m", contents })) yield chunk.text;
    };
  },
};

const ask = await clients[provider]();
const lengths = Array.from({ length: Number(count) }, async (_, number) => {
  let text = "";
  for await (const piece of ask(`Question ${number}`)) text += piece ?? "";
  return text.length;
});
console.log((await Promise.all(lengths)).reduce((sum, length) => sum + length));
