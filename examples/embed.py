"""A web service that reads a town's streets once, and answers each table of places with GeoJSON.

It needs the streets extra. Run as a script, it asks itself for two plans.
"""

import csv
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import mctp

HERE = Path(__file__).parent
STREETS = mctp.read_streets(HERE / "town.osm")


class Planner(BaseHTTPRequestHandler):
    """Takes `{"places": {"role": [...], "lat": [...], "lon": [...]}, "vehicles": 3}`."""

    def do_POST(self) -> None:
        try:
            order = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))))
            # Only these two come from the client: other keywords, such as `distances`, name files.
            places, vehicles = order["places"], order["vehicles"]
            problem = mctp.Problem.from_table(places, streets=STREETS, radius=150, vehicles=vehicles)
            plan = mctp.solve(problem, time_limit=0.5)
        except (mctp.MctpError, ValueError, LookupError, TypeError) as error:
            self._begin(HTTPStatus.UNPROCESSABLE_ENTITY, "application/json")
            self.wfile.write(json.dumps({"error": str(error)}).encode())
        else:
            self._begin(HTTPStatus.OK, "application/geo+json")
            self.wfile.write(json.dumps(plan.__geo_interface__).encode())

    def _begin(self, status: HTTPStatus, content_type: str) -> None:
        self.send_response(status)
        self.send_header("Content-Type", content_type)
        self.end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        """The example prints its own lines."""


def table_of(kind: str) -> dict[str, list[str]]:
    """The base and the sites of the example town, with those of its required places that are of a kind."""
    with (HERE / "town.csv").open(encoding="utf-8") as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if row["role"] in ("base", "watched") or (row["role"] == "required" and kind in row["name"])
        ]
    return {column: [row[column] for row in rows] for column in rows[0]}


def ask(port: int, kind: str, vehicles: int) -> str:
    connection = HTTPConnection("127.0.0.1", port)
    try:
        connection.request("POST", "/", json.dumps({"places": table_of(kind), "vehicles": vehicles}))
        answer = json.load(connection.getresponse())
    finally:
        connection.close()
    lines = [each["properties"] for each in answer["features"] if each["geometry"]["type"] == "LineString"]
    return f"{kind}: a {answer['type']} with routes of " + ", ".join(
        f"{line['length']:,.0f} m" for line in lines
    )


def main() -> None:
    with ThreadingHTTPServer(("127.0.0.1", 0), Planner) as server, ThreadPoolExecutor() as clients:
        threading.Thread(target=server.serve_forever).start()
        try:
            print(*clients.map(ask, [server.server_port] * 2, ["School", "Clinic"], [3, 2]), sep="\n")
        finally:
            server.shutdown()


if __name__ == "__main__":
    main()
