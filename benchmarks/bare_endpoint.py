"""The yardstick for `/route`: a FastAPI endpoint that commits one insert, with no key, log or solver."""

import os

import psycopg
import sqlalchemy as sa
from fastapi import FastAPI
from pydantic import BaseModel

app = FastAPI()
engine = sa.create_engine(
    "postgresql+psycopg://", creator=lambda: psycopg.connect(os.environ["BARE_URL"]), pool_size=10
)
INSERT = sa.text("INSERT INTO bare (order_id) VALUES (:order_id)")


class Order(BaseModel):
    order_id: str


@app.post("/route", status_code=201)
def store(order: Order) -> Order:
    with engine.begin() as connection:
        connection.execute(INSERT, {"order_id": order.order_id})
    return order
