"""Which LLM server to ask, and how much it can take."""

from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from sleepreview.domain.errors import InputError

OPENAI_URL = "https://api.openai.com/v1"
CONTEXT_TOKENS = 4096
"""What Ollama gives a model unless it is told otherwise."""
CONTEXT_TOKENS_RANGE = (1024, 1_000_000)
TIMEOUT_S = 60
TIMEOUT_RANGE_S = (1, 3600)

_LONGEST_REPLY_TOKENS = 4096
_USUAL_PORTS = {"http": 80, "https": 443}
_EXAMPLE = "Give one such as http://localhost:11434/v1."


@dataclass(frozen=True)
class Server:
    """`url` is as `base_url` gives it. `timeout_s` is the longest wait for the next word."""

    url: str
    model: str
    context_tokens: int = CONTEXT_TOKENS
    timeout_s: float = TIMEOUT_S

    @property
    def host(self) -> str:
        return urlsplit(self.url).netloc

    @property
    def is_local(self) -> bool:
        """Whether a prompt stays on this machine."""
        # A local Ollama passes the questions for these models on to its own cloud.
        return self.is_loopback and not self.model.lower().endswith(("-cloud", ":cloud"))

    @property
    def is_loopback(self) -> bool:
        """Judged without a look-up of the name."""
        name = urlsplit(self.url).hostname or ""
        try:
            return ip_address(name).is_loopback
        except ValueError:
            return name == "localhost"

    @property
    def is_encrypted(self) -> bool:
        return self.url.startswith("https:")

    @property
    def reply_tokens(self) -> int:
        return min(self.context_tokens // 5, _LONGEST_REPLY_TOKENS)

    @property
    def prompt_tokens(self) -> int:
        return self.context_tokens - self.reply_tokens


def base_url(typed: str) -> str:
    """One spelling for each server, since keys and consent are filed under it."""
    typed = typed.strip()
    if any(sign in typed for sign in "@?#"):
        # It may hold a key, so it is neither stored nor repeated.
        raise _refusal("holds a password or a query", "Give the key apart from the address.")
    try:
        parts = urlsplit(typed)
        name, port = parts.hostname, parts.port
    except ValueError:
        raise _refusal("has a host or a port that cannot be read") from None
    if parts.scheme not in _USUAL_PORTS or not name:
        raise _refusal("does not start with http:// or https:// and a host")
    if not typed.isprintable() or any(sign in typed for sign in " \\"):
        raise _refusal("holds a space or a backslash")
    host = f"[{name}]" if ":" in name else name
    if port not in (None, _USUAL_PORTS[parts.scheme]):
        host += f":{port}"
    path = parts.path.rstrip("/").removesuffix("/chat/completions")
    return f"{parts.scheme}://{host}{path or '/v1'}"


def _refusal(cause: str, remedy: str = _EXAMPLE) -> InputError:
    return InputError("The server's address", cause, remedy)
