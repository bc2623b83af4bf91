const path = require("node:path");
const express = require("express");
const { requireUser, pool } = require("./app");

const FILES = "/srv/files";
const ORDERS = new Map([["name", "name ASC"], ["newest", "created_at DESC"]]);
const router = express.Router();
router.use(requireUser);

router.get("/files", async (req, res) => {
  const order = ORDERS.get(req.query.sort) ?? "name ASC";
  const sql = `SELECT name FROM files WHERE owner = $1 ORDER BY ${order} LIMIT 100`;
  const { rows } = await pool.query(sql, [req.user.id]);
  res.json(rows);
});

router.get("/download", (req, res) => {
  const file = path.join(FILES, String(req.user.id), String(req.query.name));
  res.sendFile(file);
});

router.get("/search", (req, res) => {
  res.send(`<h1>Results for ${req.query.q}</h1><div id="results"></div>`);
});

module.exports = router;
