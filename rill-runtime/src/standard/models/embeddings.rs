//! `embed` and `embed_batch`.

use super::fault::Fault;
use super::model::Model;
use super::protocols::gemini;
use super::reply::Reply;
use crate::error::{Result, atoms};
use crate::mounts::settings::Package;
use crate::ops::halt;
use crate::run::Run;
use crate::{List, Value, Vector};

/// The most texts in one request, and about the most bytes: OpenAI takes 300,000 tokens.
const MOST_BY_OPENAI: usize = 2048;
const MOST_BY_GEMINI: usize = 100;
const MOST_BYTES: usize = 600_000;

/// `embed`
pub async fn embed(run: &Run<'_>, text: &Value, mount: &str) -> Result<Value> {
    let vectors = embed_batch(run, &List::from([text.clone()]).into(), mount).await?;
    Ok(vectors.first().cloned().unwrap_or_default())
}

/// `embed_batch`
pub async fn embed_batch(run: &Run<'_>, texts: &Value, mount: &str) -> Result<List> {
    let model = Model::open(run, mount)?;
    let unavailable = |why: &str| Err(model.failure((atoms::UNAVAILABLE, "feature_unavailable"), why));
    let most = match model.package {
        Package::Anthropic => return unavailable("it has no embeddings"),
        _ if model.embed_model.is_empty() => return unavailable("embeddings need the setting `embed_model`"),
        Package::Gemini => MOST_BY_GEMINI,
        _ => MOST_BY_OPENAI,
    };
    let texts = halt::valid(texts.clone())?;
    let mut rest: &[Value] =
        texts.as_list().ok_or_else(|| model.invalid("invalid_input", "`embed_batch` takes a list of strings"))?;
    for text in rest {
        if halt::valid(text.clone())?.as_str().is_none_or(|text| text.trim().is_empty()) {
            return Err(model.invalid("empty_text", "only a string that is not empty has an embedding"));
        }
    }
    let mut vectors = List::new();
    while !rest.is_empty() {
        let mut bytes = 0;
        let fits = |text: &&Value| {
            bytes += text.as_str().map_or(0, str::len);
            bytes <= MOST_BYTES
        };
        let batch;
        (batch, rest) = rest.split_at(rest.iter().take(most).take_while(fits).count().max(1));
        let body = request(run, &model, batch).await?;
        let unexpected = |fault: Fault| model.failure(fault.class, fault.message);
        vectors.extend(&read(&model, &body, batch.len()).map_err(unexpected)?);
    }
    Ok(vectors)
}

async fn request(run: &Run<'_>, model: &Model, texts: &[Value]) -> Result<Value> {
    let (path, body) = if model.package == Package::Gemini {
        let name = gemini::resource(&model.embed_model);
        let one = |text: &Value| object! { "model": name.as_str(), "content": object! { "parts": vec![object! { "text": text.clone() }] } };
        match texts {
            [only] => (format!("/{name}:embedContent"), one(only)),
            _ => {
                (format!("/{name}:batchEmbedContents"), object! { "requests": texts.iter().map(one).collect::<List>() })
            }
        }
    } else {
        let body = object! { "model": model.embed_model.clone(), "input": texts.to_vec(), "encoding_format": "float" };
        ("/embeddings".to_owned(), body)
    };
    let keep = |body: &Value, reply: &mut Reply| {
        reply.native.push(body.clone());
        Ok(())
    };
    let exchange = model.post(run, &path, &body, |_, _| Err(Fault::unexpected("it is a stream")), keep)?;
    Ok(exchange.finish(run, model).await?.native.pop().unwrap_or_default())
}

/// The vectors in a `body`, of which there must be one for each of so many texts.
fn read(model: &Model, body: &Value, count: usize) -> std::result::Result<Vec<Value>, Fault> {
    let (list, key) = if model.package == Package::Gemini { ("embeddings", "values") } else { ("data", "embedding") };
    let mut vectors: Vec<Option<Value>> = vec![None; count];
    let wrong = || Fault::unexpected(format_args!("it does not have one vector for each of {count} texts"));
    for (position, item) in body.items_at(list)?.iter().chain(body.at("embedding")).enumerate() {
        let number = |own: &Value| own.as_number().map(|number| number as f32).filter(|number| number.is_finite());
        let numbers: Option<Vec<f32>> = item.items_at(key)?.iter().map(number).collect();
        let vector = numbers.and_then(|numbers| Vector::new(&model.embed_model, numbers)).ok_or_else(wrong)?;
        let slot = vectors.get_mut(item.number_at("index").map_or(position, |index| index as usize));
        *slot.filter(|slot| slot.is_none()).ok_or_else(wrong)? = Some(vector.into());
    }
    vectors.into_iter().collect::<Option<_>>().ok_or_else(wrong)
}
