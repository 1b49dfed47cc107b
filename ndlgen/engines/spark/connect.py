"""Spark Connect: a server that shares neither a JVM nor any file with us."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ndlgen.errors import EngineError, InputError

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

SCHEME = "sc://"
_RETRIES = 3
"""The client's own policy would wait ten minutes for a server that is not there."""


def is_remote(spark: object) -> bool:
    return type(spark).__module__.startswith("pyspark.sql.connect")


@contextmanager
def connected(address: str) -> Iterator["SparkSession"]:
    """A new session, which the server forgets afterwards."""
    try:
        from pyspark.sql.connect.client.retries import DefaultPolicy
        from pyspark.sql.connect.session import SparkSession
    except ImportError as error:
        cause = str(error).splitlines()[0]
        raise EngineError(cause, hint="pip install 'pyspark[connect]'") from None
    try:
        spark: Any = SparkSession(address)
    except ValueError:
        hint = "write one such as sc://HOST:15002/;use_ssl=true;token=TOKEN"
        raise InputError("the Spark Connect address is malformed", hint=hint) from None
    spark.client.set_retry_policies([DefaultPolicy(max_retries=_RETRIES)])
    try:
        yield spark
    finally:
        spark.stop()


def activate(spark: Any) -> None:
    """A checkpoint looks for the active session of its thread, which is one of our own."""
    type(spark)._active_session.session = spark


def redacted(message: str, address: str) -> str:
    """A message without the token of an address.

    >>> redacted("bad s3cret", "sc://host/;token=s3cret;user_id=ann")
    'bad ***'
    """
    for token in re.findall(r";token=([^;]+)", address):
        message = message.replace(token, "***")
    return message
