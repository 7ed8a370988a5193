// Requests to the server, with its token if the user has given one.

export const token = {
  get: () => sessionStorage.getItem("token"),
  set: (text) => sessionStorage.setItem("token", text),
  forget: () => sessionStorage.removeItem("token"),
};

export const request = (path, options) =>
  fetch(path, { ...options, headers: token.get() ? { Authorization: `Bearer ${token.get()}` } : {} });
