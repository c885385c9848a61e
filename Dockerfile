FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 FORNADA_HOME=/data NUMBA_CACHE_DIR=/data/kernels

COPY requirements.txt /src/
RUN pip install -r /src/requirements.txt
COPY . /src
RUN pip install --no-deps /src && rm -r /src \
    && useradd --create-home --uid 1000 fornada \
    && install -d -o fornada -g fornada /data

USER fornada
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["fornada", "serve", "--host", "0.0.0.0"]
