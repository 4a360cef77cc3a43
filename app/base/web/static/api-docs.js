SwaggerUIBundle({
  url: "/openapi.json",
  dom_id: "#api-docs",
  deepLinking: true,
  // The default would send the document's address to an outside validator.
  validatorUrl: null,
});
