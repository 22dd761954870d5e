// Requests to the control API. The token stays in this tab.

export class ApiError extends Error {
  constructor(status, problem) {
    super(problem.error);
    this.status = status;
    this.field = problem.field;
  }
}

export function setToken(token) {
  sessionStorage.setItem("token", token.replace(/[^!-~]/g, ""));
}

// A tag for templates, which escapes each value as one part of a path.
export function path(texts, ...values) {
  return String.raw(texts, ...values.map(encodeURIComponent));
}

// The fields of a request's body, as the exchange describes them.
export async function fieldsOf(schema) {
  return (await call("GET", "openapi.json")).components.schemas[schema].properties;
}

export async function send(method, target, body) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(`api/${target}`, {
    method,
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(60_000),
  });
  if (!response.ok) throw new ApiError(response.status, await response.json());
  return response;
}

export async function call(method, target, body) {
  const response = await send(method, target, body);
  return response.status === 204 ? null : response.json();
}

export function get(target, query = {}) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value || value === 0));
  return call("GET", `${target}?${given}`);
}

// Null if there is no such thing, or no longer.
export function find(target, query) {
  return get(target, query).catch((error) => (error.status === 404 ? null : Promise.reject(error)));
}
